* The variable x_ID stands for the item ID, with %XX for a byte as in a URL.
* x_longlonglonglonglonglonglonglonglonglonglonglonglonglonglonglonglonglongl~cc8458d7cacc359f1bd687f6 longlonglonglonglonglonglonglonglonglonglonglonglonglonglonglonglonglonglonglonglonglonglonglonglong
* x_longlonglonglonglonglonglonglonglonglonglonglonglonglonglonglonglonglongl~cc8458d7cacc359f1bd687f6 longlonglonglonglong
NAME obstruction_form FREE
ROWS
 N obj
 G R1
 G R2
COLUMNS
 x_hall%20A obj 3
 x_hall%20A R1 1
 x_end obj 1.25
 x_end R1 1
 x_end R2 1
 x_2e3 obj 2
 x_2e3 R2 1
 x_CPT_%3D%3D_%C3%A9 obj 0.1
 x_CPT_%3D%3D_%C3%A9 R1 1
 x_CPT_%3D%3D_%C3%A9 R2 1
 x_longlonglonglonglonglonglonglonglonglonglonglonglonglonglonglonglonglongl~cc8458d7cacc359f1bd687f6 obj 7
 x_longlonglonglonglonglonglonglonglonglonglonglonglonglonglonglonglonglongl~cc8458d7cacc359f1bd687f6 R2 1
RHS
 RHS R1 3
 RHS R2 4
BOUNDS
 UP BND x_hall%20A 1
 UP BND x_end 1
 UP BND x_2e3 1
 UP BND x_CPT_%3D%3D_%C3%A9 1
 UP BND x_longlonglonglonglonglonglonglonglonglonglonglonglonglonglonglonglonglongl~cc8458d7cacc359f1bd687f6 1
ENDATA
