/* A night at a bakery: how many trays of each kind earn the most? */
max: 30 bread + 45 buns + 70 cake;

oven:  2 bread + 1.5 buns + 3 cake <= 25;  // hours
flour: 8 bread +   5 buns + 3 cake <= 70;  // kilograms
hands:   bread +   2 buns + 4 cake <= 23;  // hours

bread >= 2;
cake <= 4;

int bread, buns, cake;
