"""The searches for witnesses, and the budgets and settings that they share. Not trusted."""
