// An aluminium wall bracket, in mm: a plate with four bolt holes, and an arm with an eye for a pin.
SetFactory("OpenCASCADE");

Box(1) = {0, -32, -48, 12, 64, 96};

// The arm is 20 thick. Its two edges run into the circle of its eye at a tangent.
eye_x = 112; eye_z = 18; eye_radius = 18;
slope = 0.35;
Point(101) = {eye_x, -10, eye_z};
Point(102) = {eye_x + eye_radius * Sin(slope), -10, eye_z - eye_radius * Cos(slope)};
Point(103) = {eye_x, -10, eye_z + eye_radius};
Point(104) = {6, -10, eye_z + eye_radius};
Point(105) = {6, -10, eye_z - eye_radius / Cos(slope) - (eye_x - 6) * Tan(slope)};
Circle(101) = {102, 101, 103};
Line(102) = {103, 104};
Line(103) = {104, 105};
Line(104) = {105, 102};
Curve Loop(101) = {101:104};
Plane Surface(101) = {101};
arm[] = Extrude {0, 20, 0} { Surface{101}; };
body[] = BooleanUnion { Volume{1}; Delete; } { Volume{arm[1]}; Delete; };

Cylinder(11) = {eye_x, -20, eye_z, 0, 40, 0, 8};
Cylinder(12) = {-1, -22, -34, 14, 0, 0, 4.5};
Cylinder(13) = {-1, 22, -34, 14, 0, 0, 4.5};
Cylinder(14) = {-1, -22, 34, 14, 0, 0, 4.5};
Cylinder(15) = {-1, 22, 34, 14, 0, 0, 4.5};
part[] = BooleanDifference { Volume{body[0]}; Delete; } { Volume{11:15}; Delete; };
Physical Volume("BRACKET") = {part[0]};

Mesh.MeshSizeMax = 7;
Mesh.MeshSizeFromCurvature = 7;
Mesh.ElementOrder = 2;
Mesh.OptimizeNetgen = 0;
