"""Saves Gmsh's plate.vtk again in the ways that VTK itself can. Needs python3-vtk9; run it in this folder."""

import vtk


def read(name):
    reader = vtk.vtkUnstructuredGridReader()
    reader.SetFileName(name)
    reader.Update()
    return reader.GetOutput()


def array(kind, name, components, tuples, value):
    data = kind()
    data.SetName(name)
    data.SetNumberOfComponents(components)
    for _ in range(components * tuples):
        data.InsertNextValue(value)
    return data


def save(writer, grid, name, **settings):
    for key, value in settings.items():
        getattr(writer, "Set" + key)(value)
    writer.SetInputData(grid)
    writer.SetFileName(name)
    writer.Write()


plate = read("plate.vtk")
plate.GetPoints().GetData().GetRange(-1)  # leaves metadata
velocity = array(vtk.vtkFloatArray, "velocity", 3, plate.GetNumberOfPoints(), 0.5)
velocity.SetComponentName(1, "v")
plate.GetPointData().SetVectors(velocity)
plate.GetCellData().AddArray(array(vtk.vtkStringArray, "remark", 1, plate.GetNumberOfCells(), "POINTS 3"))
plate.GetCellData().AddArray(array(vtk.vtkShortArray, "level", 1, plate.GetNumberOfCells(), 10))
plate.GetFieldData().AddArray(array(vtk.vtkDoubleArray, "TIME", 1, 1, 2.5))

save(vtk.vtkUnstructuredGridWriter(), plate, "plate-5.1.vtk")
save(vtk.vtkUnstructuredGridWriter(), plate, "plate-5.1-binary.vtk", FileType=vtk.VTK_BINARY)

TEXT, INLINE, APPENDED = range(3)
NONE, ZLIB = range(2)
for name, settings in {
    "ascii": dict(DataMode=TEXT),
    "base64": dict(DataMode=INLINE, CompressorType=NONE, HeaderType=64),
    "zlib": dict(DataMode=INLINE, CompressorType=ZLIB, BlockSize=64),
    "appended": dict(DataMode=APPENDED, CompressorType=ZLIB, HeaderType=64),
    "raw": dict(DataMode=APPENDED, CompressorType=NONE, EncodeAppendedData=False, ByteOrder=0),
}.items():
    save(vtk.vtkXMLUnstructuredGridWriter(), plate, f"plate-{name}.vtu", **settings)

cube = vtk.vtkCellTypeSource()
cube.SetCellType(vtk.VTK_LAGRANGE_HEXAHEDRON)
cube.SetCellOrder(2)
cube.Update()
save(vtk.vtkXMLUnstructuredGridWriter(), cube.GetOutput(), "lagrange.vtu")
