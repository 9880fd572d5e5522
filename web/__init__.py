"""The server and its pages: requests, jobs and drawing. All that it does to a plan, the package does for it."""
