module github.com/rootward/rootward

go 1.26
