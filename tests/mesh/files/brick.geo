// A straight 1 x 2 x 3 brick of second order, so a node in the wrong place of a list would bend it.
// `gmsh brick.geo -setnumber nodes N -` writes cells of 10, 20 or 27 nodes in each format.
Point(1) = {0, 0, 0};
edge[] = Extrude {1, 0, 0} { Point{1}; Layers{1}; };
If (nodes == 10)
  base[] = Extrude {0, 2, 0} { Curve{edge[1]}; Layers{1}; };
  body[] = Extrude {0, 0, 3} { Surface{base[1]}; Layers{1}; };
Else
  base[] = Extrude {0, 2, 0} { Curve{edge[1]}; Layers{1}; Recombine; };
  body[] = Extrude {0, 0, 3} { Surface{base[1]}; Layers{1}; Recombine; };
EndIf
Physical Surface(4) = {base[1]};
Physical Volume(4) = {body[1]};

Mesh.ElementOrder = 2; Mesh.SecondOrderIncomplete = nodes == 20;
Mesh 3;
Save Sprintf("brick-%g.msh", nodes); Save Sprintf("brick-%g.inp", nodes); Save Sprintf("brick-%g.vtk", nodes);
