"""What the IDE and the commands share: documents, the REPL, configuration. Internal."""
