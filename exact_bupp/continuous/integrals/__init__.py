"""What prices, menus and auctions earn on continuous items."""
