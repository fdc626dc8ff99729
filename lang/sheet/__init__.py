"""Music as it stands on a page: parts, bars and voices. Every writer prints one of these."""
