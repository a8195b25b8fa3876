description: The base case on several demand draws (Tables 17 and 18, Appendix B)
seeds: 5
