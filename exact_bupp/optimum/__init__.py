"""The best pricing over all real prices, and the proof that it is the best."""
