"""The paper's statements, checked on instances. docs/tasks/reproduce.md is the manual."""
