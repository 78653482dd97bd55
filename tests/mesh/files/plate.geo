// A unit square and a quarter of a disc, as a quadrilateral and a triangle of second order.
// `gmsh plate.geo -` writes them in each format.
Point(1) = {0, 0, 0}; Point(2) = {1, 0, 0}; Point(3) = {1, 1, 0}; Point(4) = {0, 1, 0}; Point(5) = {2, 0, 0};
Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {4, 1}; Line(5) = {2, 5}; Circle(6) = {5, 2, 3};
Curve Loop(1) = {1, 2, 3, 4}; Plane Surface(1) = {1};
Curve Loop(2) = {5, 6, -2}; Plane Surface(2) = {2};
Transfinite Curve{:} = 2; Transfinite Surface{:}; Recombine Surface{1};

Physical Curve("cold wall", 5) = {1, 4};
Physical Curve(6) = {4};
Physical Curve("membrane", 9) = {2};
Physical Surface("steel", 7) = {1};
Physical Surface("all", 8) = {1, 2};
Physical Point("corner", 3) = {1};

Mesh.ElementOrder = 2; Mesh.SaveGroupsOfNodes = 1;
Mesh 2;
Save "plate.inp"; Save "plate.vtk";
Mesh.MshFileVersion = 2.2; Save "plate-2.2.msh";
Mesh.MshFileVersion = 4.0; Save "plate-4.0.msh";
Mesh.MshFileVersion = 4.1; Save "plate-4.1.msh";
Mesh.Binary = 1; Mesh.SaveParametric = 1;
Save "plate-binary.vtk";
Mesh.MshFileVersion = 2.2; Save "plate-2.2-binary.msh";
Mesh.MshFileVersion = 4.1; PartitionMesh 2; Save "plate-4.1-binary.msh";
