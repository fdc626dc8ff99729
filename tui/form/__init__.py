"""The tab that shows the form."""
