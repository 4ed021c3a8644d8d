* The variable x_ID stands for the item ID, with %XX for a byte as in a URL.
* x_longlonglonglonglonglonglonglonglonglonglonglonglonglonglonglonglonglongl~cc8458d7cacc359f1bd687f6 longlonglonglonglonglonglonglonglonglonglonglonglonglonglonglonglonglonglonglonglonglonglonglonglong
* x_longlonglonglonglonglonglonglonglonglonglonglonglonglonglonglonglonglongl~cc8458d7cacc359f1bd687f6 longlonglonglonglong
NAME network_form FREE
ROWS
 N obj
 E N1
 E N2
COLUMNS
 x_hall%20A obj 3
 x_hall%20A N1 1
 x_hall%20A N2 -1
 x_end obj 1.25
 x_end N1 1
 x_2e3 obj 2
 x_2e3 N2 1
 x_CPT_%3D%3D_%C3%A9 obj 0.1
 x_CPT_%3D%3D_%C3%A9 N1 1
 x_longlonglonglonglonglonglonglonglonglonglonglonglonglonglonglonglonglongl~cc8458d7cacc359f1bd687f6 obj 7
 x_longlonglonglonglonglonglonglonglonglonglonglonglonglonglonglonglonglongl~cc8458d7cacc359f1bd687f6 N2 1
 surplus1 N1 -1
 surplus1 N2 1
 surplus2 N2 -1
RHS
 RHS N1 3
 RHS N2 1
BOUNDS
 UP BND x_hall%20A 1
 UP BND x_end 1
 UP BND x_2e3 1
 UP BND x_CPT_%3D%3D_%C3%A9 1
 UP BND x_longlonglonglonglonglonglonglonglonglonglonglonglonglonglonglonglonglongl~cc8458d7cacc359f1bd687f6 1
ENDATA
