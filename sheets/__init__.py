"""Spreadsheets of any kind in and out: grids, titles, cells, and the questions that they raise."""
