"""What `import chainplan` offers. The commands are built on it."""
