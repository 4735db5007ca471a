"""The experiments of docs/methods/experiments.md. Each module rewrites its table and its plot."""
