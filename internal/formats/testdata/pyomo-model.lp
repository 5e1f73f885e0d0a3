\* Source Pyomo model name=unknown *\

min 
cost:
-4 x(0)
-3 x(1)
-2.5 n
+1 f
-6 b

s.t.

c_u_room_:
+3 x(0)
+4 x(1)
+2 n
+5 b
<= 17

c_l_need_:
+1 x(0)
+1 n
-1 f
>= 2

c_e_tie_:
+2 x(1)
-1 n
+1 f
= -1.5

r_l_slack_:
+1 n
+1 f
>= -50

r_u_slack_:
+1 n
+1 f
<= 50

bounds
   0 <= x(0) <= 2.5
   0 <= x(1) <= 2.5
   -1 <= n <= +inf
   -inf <= f <= +inf
   0 <= b <= 1
general
  n
binary
  b
end
