#include "base/sample_parameters.h"
#include "base/text_file.h"

namespace ashlar::test {
namespace {

using PrmFileParallel = SampleParameters;

std::string utf16_bytes(std::u16string_view text, bool big_endian) {
  std::string bytes;
  for (const char16_t unit : text)
    for (const bool high : {big_endian, !big_endian})
      bytes += static_cast<char>(high ? unit >> 8U : unit);
  return bytes;
}

TEST_F(PrmFileParallel, ReadsSectionsCommentsAndContinuations) {
  const Parameters parameters = read(R"(# in C:\bread\
subsection Bakery
  set Recipe = mix \  # at first
     # knead \
     and bake \#2     # at last
  subsection Oven
    set Heat = 220
  end
end)");
  EXPECT_EQ(recipe(parameters), "mix and bake #2");
  EXPECT_EQ(heat(parameters), 220.0);
  EXPECT_TRUE(
      refuses([&] { heat.refuse(parameters, "too hot"); }, {"case.prm:7: Bakery/Oven/Heat: too hot"}));
  EXPECT_EQ(loaves.place(parameters), "Bakery/Loaf count");
  EXPECT_EQ(loaves(read("")), 2);
}

TEST_F(PrmFileParallel, ReadsWhatEditorsSave) {
  const std::u16string wide = u"subsection Bakery\r\nset Recipe = ä €\r\nend # 🍞\r\n";
  for (const std::string& content : {
           std::string("\xEF\xBB\xBFsubsection Bakery\r\nset Recipe = ä \\ \t\r\n €\r\nend\r\n"),
           std::string("subsection Bakery\rset Recipe = \xE4 \x80\rend"),
           std::string("SUBSECTION\tbakery\n\tSet\u00A0RECIPE\t=ä €\nEnd"),
           utf16_bytes(u"\uFEFF" + wide, false),
           utf16_bytes(u"\uFEFF" + wide, true),
           std::string("subsection Bakery\nset Recipe = ä € # at 20 \xB0\nend"),
           utf16_bytes(wide, false),
           utf16_bytes(wide, true),
       })
    EXPECT_EQ(recipe(read(content)), "ä €");
}

TEST_F(PrmFileParallel, MistakesHaveAFileAndALine) {
  EXPECT_TRUE(refuses_file("\nsubsection Bakery\nset Flor = rye\nend", {"case.prm:3", "'Flor'", "'Flour'"}));
  EXPECT_TRUE(refuses_file("subsection Shop\nset Open = \\\n 7\nend", {"case.prm:2: Shop/Open", "'7'"}));
  EXPECT_TRUE(refuses_file("subsection Oven\nend", {"case.prm:1", "'Bakery/Oven'"}));
  EXPECT_TRUE(refuses_file("\nsubsection Shop\n", {"case.prm:2", "Shop is not closed"}));
  EXPECT_TRUE(refuses_file("subsection Shop\nsubsection Bakery\nend", {"case.prm:2", "'end' missing"}));
  EXPECT_TRUE(refuses_file("end", {"case.prm:1", "no subsection"}));
  EXPECT_TRUE(refuses_file("Open = true", {"case.prm:1", "set Key = value"}));
  EXPECT_TRUE(refuses_file("set Open true", {"case.prm:1", "'=' is missing"}));
  EXPECT_TRUE(refuses_file("subsection Shop\nset Open = on\nset open = on\nend",
                           {"case.prm:3", "set twice", "case.prm:2"}));
}

TEST_F(PrmFileParallel, WhatIsNotATextFileIsNamed) {
  EXPECT_TRUE(refuses([&] { Parameters::read(scratch.path() / "no.prm"); }, {"no.prm", "No such file"}));
  EXPECT_TRUE(refuses([&] { Parameters::read(scratch.path()); }, {"a folder"}));
  EXPECT_TRUE(refuses_file(std::string_view("PK\3\4\0\0", 6), {"case.prm", "not text"}));
  const std::filesystem::path file = scratch.write("long.txt", "12345");
  EXPECT_EQ(read_text_file(file, 5), "12345");
  EXPECT_TRUE(refuses([&] { read_text_file(file, 4); }, {"long.txt", "limit of 4 bytes"}));
}

TEST_F(PrmFileParallel, PathsAreRelativeToTheFileThatSetsThem) {
  std::filesystem::create_directories(scratch.path() / "my shop");
  scratch.write("my shop/shop.prm", "set Ledger = sales.txt");
  EXPECT_EQ(ledger(read("subsection Shop\ninclude my shop/shop.prm\nend")),
            std::filesystem::canonical(scratch.path()) / "my shop/sales.txt");
}

TEST_F(PrmFileParallel, AFileOverridesWhatItIncluded) {
  scratch.write("base.prm", "set Bakery/Loaf count = 5");
  EXPECT_EQ(loaves(read("include base.prm\nset Bakery/Loaf count = 6")), 6);
  EXPECT_TRUE(refuses_file("set Bakery/Loaf count = 6\ninclude base.prm", {"base.prm:1", "set twice"}));
}

TEST_F(PrmFileParallel, IncludesAreGuarded) {
  scratch.write("loop.prm", "\ninclude ./case.prm");
  EXPECT_TRUE(refuses_file("include loop.prm", {"loop.prm:2", "includes itself"}));
  EXPECT_TRUE(refuses_file("include gone.prm", {"case.prm:1", "gone.prm"}));
  scratch.write("empty.prm", "");
  const std::vector<std::string> many(100, "include empty.prm");
  EXPECT_TRUE(refuses_file(strings::joined(many, "\n"), {"limit of 100 files"}));
}

} // namespace
} // namespace ashlar::test
