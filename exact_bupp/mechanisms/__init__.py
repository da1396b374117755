"""Ironing, auctions, and the pricing rules of the paper."""
