"""The cables of a live lab: their delay, loss and rate, and the checks that run over them."""
