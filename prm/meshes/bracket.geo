// The L-shaped domain (-1, 1)^2 without [0, 1) x (-1, 0], in unstructured quadrilaterals.
// bracket.msh comes from:  gmsh -2 -format msh41 bracket.geo

size = 0.25;

Point(1) = { 0,  0, 0, 0.6 * size};
Point(2) = { 1,  0, 0, size};
Point(3) = { 1,  1, 0, size};
Point(4) = {-1,  1, 0, size};
Point(5) = {-1, -1, 0, size};
Point(6) = { 0, -1, 0, size};

Line(1) = {1, 2};
Line(2) = {2, 3};
Line(3) = {3, 4};
Line(4) = {4, 5};
Line(5) = {5, 6};
Line(6) = {6, 1};
Line(7) = {4, 1}; // the mitre between the two arms

Curve Loop(1) = {1, 2, 3, 7};
Curve Loop(2) = {4, 5, 6, -7};
Plane Surface(1) = {1};
Plane Surface(2) = {2};

Physical Curve("notch", 1) = {1, 6};
Physical Curve("outer wall", 2) = {2, 3, 4, 5};
Physical Surface("steel", 1) = {1};
Physical Surface("copper", 2) = {2};

// Quadrilaterals only, with no triangle left over.
Mesh.RecombineAll = 1;
Mesh.RecombinationAlgorithm = 3;
