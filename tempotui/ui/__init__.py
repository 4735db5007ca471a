"""The screens. They show the engine's reports, and send it commands."""
