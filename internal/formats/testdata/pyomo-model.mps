* Source:     Pyomo MPS Writer
* Format:     Free MPS
*
NAME unknown
OBJSENSE
 MIN
ROWS
 N  cost
 L  c_u_room_
 G  c_l_need_
 E  c_e_tie_
 G  r_l_slack_
 L  r_u_slack_
COLUMNS
     x(0) cost -4
     x(0) c_u_room_ 3
     x(0) c_l_need_ 1
     x(1) cost -3
     x(1) c_u_room_ 4
     x(1) c_e_tie_ 2
     n cost -2.5
     n c_u_room_ 2
     n c_l_need_ 1
     n c_e_tie_ -1
     n r_l_slack_ 1
     n r_u_slack_ 1
     f cost 1
     f c_l_need_ -1
     f c_e_tie_ 1
     f r_l_slack_ 1
     f r_u_slack_ 1
     b cost -6
     b c_u_room_ 5
RHS
     RHS c_u_room_ 17
     RHS c_l_need_ 2
     RHS c_e_tie_ -1.5
     RHS r_l_slack_ -50
     RHS r_u_slack_ 50
BOUNDS
 LO BOUND x(0) 0
 UP BOUND x(0) 2.5
 LO BOUND x(1) 0
 UP BOUND x(1) 2.5
 LI BOUND n -1
 UI BOUND n 10E20
 FR BOUND f
 BV BOUND b
ENDATA
