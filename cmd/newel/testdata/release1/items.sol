=obj= 8.5
x1 1
x3 1
x4 1
