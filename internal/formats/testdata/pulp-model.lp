\* sample *\
Minimize
OBJ: f - 2.5 n - 6 open - 4 x(0) - 3 x(1)
Subject To
need: - f + n + x(0) >= 2
room: 2 n + 5 open + 3 x(0) + 4 x(1) <= 17
tie: f - n + 2 x(1) = -1.5
Bounds
 f free
 -1 <= n
 x(0) <= 2.5
 x(1) <= 2.5
Generals
n
Binaries
open
End
