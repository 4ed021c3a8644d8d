\ A night at a bakery: how many trays of each kind earn the most?
Maximize
 profit: 30 bread + 45 buns + 70 cake
Subject To
 oven:  2 bread + 1.5 buns + 3 cake <= 25
 flour: 8 bread +   5 buns + 3 cake <= 70
 hands:   bread +   2 buns + 4 cake <= 23
Bounds
 bread >= 2
 cake <= 4
Generals
 bread buns cake
End
