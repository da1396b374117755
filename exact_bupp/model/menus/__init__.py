"""Menus of lotteries, and which entry a buyer takes."""
