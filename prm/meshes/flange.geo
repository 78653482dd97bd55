// A pipe with a flange and six bolt holes, in tetrahedra.
// flange.msh comes from:  gmsh -3 -format msh41 flange.geo

SetFactory("OpenCASCADE");

Cylinder(1) = {0, 0, 0, 0, 0, 0.2, 1};   // the flange
Cylinder(2) = {0, 0, 0, 0, 0, 1.2, 0.5}; // the pipe
Cylinder(3) = {0, 0, 0, 0, 0, 1.2, 0.35}; // its bore
For k In {0:5}
  Cylinder(4 + k) = {0.76 * Cos(k * Pi / 3), 0.76 * Sin(k * Pi / 3), 0, 0, 0, 0.2, 0.1};
EndFor
BooleanUnion(10) = {Volume{1}; Delete;}{Volume{2}; Delete;};
BooleanDifference(11) = {Volume{10}; Delete;}{Volume{3:9}; Delete;};

Physical Volume("steel", 1) = {11};
Mesh.MeshSizeMax = 0.125;
