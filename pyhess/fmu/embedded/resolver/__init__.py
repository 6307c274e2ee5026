"""Resolves a model's classes, modifiers, redeclarations and connections, which rumoca would drop or misplace."""
