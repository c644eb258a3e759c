"""Things to take away: a report, a workbook, a saved analysis, a script."""
