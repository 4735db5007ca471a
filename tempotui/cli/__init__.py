"""The command line: its parser, the options that commands share, and their printing."""
