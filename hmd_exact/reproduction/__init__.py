"""The paper's statements and ours, checked on instances. docs/tasks/reproduce.md is the manual."""
