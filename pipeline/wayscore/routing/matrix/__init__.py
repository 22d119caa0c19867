"""The length, time and risk of the routes from every origin to every destination."""
