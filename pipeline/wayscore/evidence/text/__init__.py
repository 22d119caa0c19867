"""Stories, posts and complaints -> what they report, where and when."""
