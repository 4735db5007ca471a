"""The experiments of docs/experiments.md. Each module is a command that rewrites its table and its plot."""
