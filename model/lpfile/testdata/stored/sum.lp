// obstruction_form
// The variable x_ID stands for the item ID, with %XX for a byte as in a URL.
// x_longlonglonglonglonglonglonglonglonglonglonglonglonglonglonglonglonglongl~cc8458d7cacc359f1bd687f6 longlonglonglonglonglonglonglonglonglonglonglonglonglonglonglonglonglonglonglonglonglonglonglonglong
// x_longlonglonglonglonglonglonglonglonglonglonglonglonglonglonglonglonglongl~cc8458d7cacc359f1bd687f6 longlonglonglonglong
min: + 3 x_hall%20A + 1.25 x_end + 2 x_2e3 + 0.1 x_CPT_%3D%3D_%C3%A9 + 7 x_longlonglonglonglonglonglonglonglonglonglonglonglonglonglonglonglonglongl~cc8458d7cacc359f1bd687f6;

R1: + 16 x_hall%20A + 12 x_end + 13 x_CPT_%3D%3D_%C3%A9 + 8 x_longlonglonglonglonglonglonglonglonglonglonglonglonglonglonglonglonglongl~cc8458d7cacc359f1bd687f6 >= 21;
R2: + x_2e3 >= 1;

0 <= x_hall%20A <= 1;
0 <= x_end <= 1;
0 <= x_2e3 <= 1;
0 <= x_CPT_%3D%3D_%C3%A9 <= 1;
0 <= x_longlonglonglonglonglonglonglonglonglonglonglonglonglonglonglonglonglongl~cc8458d7cacc359f1bd687f6 <= 1;

int x_hall%20A x_end x_2e3 x_CPT_%3D%3D_%C3%A9 x_longlonglonglonglonglonglonglonglonglonglonglonglonglonglonglonglonglongl~cc8458d7cacc359f1bd687f6;
