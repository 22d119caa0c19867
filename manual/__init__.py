"""Makes the reference pages of the manual from the code, while mkdocs builds the site."""
