module github.com/tblab-go/tblab

go 1.26
