// obstruction_form
min: + 0 nothing;


nothing = 0;
