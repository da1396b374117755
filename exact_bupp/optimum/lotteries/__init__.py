"""The best menu of lotteries: a linear program that HiGHS proposes and exact pivots settle."""
