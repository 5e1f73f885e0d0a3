\ Bytes count against a limit in gigabytes. Without the coefficient 1e-9, x would be 2e10.
Maximize
 obj: x + y
Subject To
 memory: 1e-9 x + y <= 5
Bounds
 x <= 20000000000
General
 y
End
