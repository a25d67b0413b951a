#include <string>
#include <vector>

#include "tests/cli/input/read_requests.h"

namespace arbiter::cli::input {
namespace {

using namespace std::string_literals;

std::string as_utf16(std::string_view ascii) {
  std::string bytes = "\xFF\xFE";
  for (const char letter : ascii) bytes.append({letter, '\0'});
  return bytes;
}

TEST(Csv, ReadsATableHoweverItWasSaved) {
  const std::vector<std::string> files = {
      "caller,n,to\nann,1,x\nbob,2,y\n",
      "caller,n,to\nann,1,x\nbob,2,y",
      "\xEF\xBB\xBF"s + "caller,n,to\r\nann,1,x\r\nbob,2,y\r\n",
      as_utf16("caller\tn\tto\r\nann\t1\tx\r\nbob\t2\ty\r\n"),
      "caller;n;to\nann;1;x\nbob;2;y\n",
      "sep=:\ncaller:n:to\nann:1:x\nbob:2:y\n",
      "\n\ncaller,n,to\n\nann,1,x\n,,\n  \nbob,2,y\n\n",
      "Payments\ncaller,n,to\nann,1,x\nbob,2,y\n",
      "Payments,,\n,,\ncaller,n,to\nann,1,x\nbob,2,y\n",
      "Payments, May\nMade by,Ann\n\ncaller;n;to\nann;1;x\nbob;2;y\n",
      "# one, two, three\ncaller,n,to\nann,1,x\nbob,2,y\n",
      " Caller , n\xC2\xA0,to \nann, 1 , x\nbob,2,y\n",
      "\"caller\";\"n\";\"to\"\n\"ann\";\"1\"; \"x\" \n\"bob\";\"2\";\"y\"\n",
      "caller,n,to,,\nann,1,x,,\nbob,2,y\n",
      "caller,n,to\nann,1,x,\nbob,2,y,\n",
      ",caller,n,to\n0,ann,1,x\n1,,,\n2,bob,2,y\n",
      "\"\",\"caller\",\"n\",\"to\"\n\"1\",\"ann\",1,\"x\"\n\"2\",\"bob\",2,\"y\"\n",
      ",caller,n,to\n,ann,1,x\n,bob,2,y\n",
  };
  for (const std::string& file : files) {
    EXPECT_EQ(read_content(file), R"({"caller":"ann","event":{"n":1,"to":"x"}})"
                                  "\n"
                                  R"({"caller":"bob","event":{"n":2,"to":"y"}})")
        << file;
  }
}

TEST(Csv, KeepsWhatIsInQuotes) {
  EXPECT_EQ(read_content("a,b\n\" x,\r\n\"\"y\"\"\",5\" nail\n"),
            R"({"event":{"a":" x,\n\"y\"","b":"5\" nail"}})");
}

TEST(Csv, NestsDottedColumnsAndLeavesEmptyCellsOut) {
  EXPECT_EQ(read_content("tool,id,to.name,to.bank\n12,007,ann,\n"),
            R"({"event":{"id":"007","to":{"name":"ann"}},"tool":"12"})");
}

TEST(Csv, ANameWhoseDotsCannotNestIsOneField) {
  for (const std::string name : {"Ref No.", "No. of items", ".a", "b..c", "U.S.", "event."}) {
    EXPECT_EQ(read_content("tool," + name + "\nx,1\n"),
              R"({"event":{")" + name + R"(":1},"tool":"x"})");
  }
}

TEST(Csv, ReadsASingleColumn) {
  EXPECT_EQ(read_content(",tool\n0,a\n"), R"({"tool":"a"})");
  EXPECT_EQ(read_content("note\na\nb;c\n"),
            "{\"event\":{\"note\":\"a\"}}\n{\"event\":{\"note\":\"b;c\"}}");
  EXPECT_EQ(read_content("tool\na;b\nc;d\n"), "{\"tool\":\"a;b\"}\n{\"tool\":\"c;d\"}");
}

TEST(Csv, RefusesWithTheLineAndTheCause) {
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"a,b,a\n1,2,3\n", "requests: line 1: the column \"a\" appears twice"},
      {"caller,Caller\nx,y\n", "line 1: the column \"Caller\" appears twice"},
      {"a,a.b\n1,\n", "line 1: \"a.b\" cannot be set"},
      {"a,,b\n1,2,3\n", "no name for that column; name or remove it"},
      {"a,event.a\n1,2\n", "line 1: \"event.a\" is given twice"},
      {"a,b,c\n\"1\n\",2,3\n4,5\n", "line 4: the header on line 1 has 3 cells, but this row has 2"},
      {"a,b\nx,y,z\nx,y,z\n", "line 2: cell 3 holds \"z\""},
      {"a,b\nx,\n1,500,\n", "line 3: the header on line 1 has 2 cells, but this row has 3"},
      {"a,b\n1,500,\nx,\n", "line 3: the first row has 3 cells, but this row has 2"},
      {"a,b\n1,2\n3,\"4\n5,6\n", "line 3: a quote opens here and is never closed"},
      {"a,b\n\"x\"y,2\n", "line 2: text follows the closing quote"},
      {"ann,1\nbob,2\n", "line 1: \"1\" is not a column's name"},
      {"a,b\n1,2\na,b\n3,4\n", "line 3: the header appears again"},
      {"a,b,c\n,$,(ms)\nx,1,2\n", "line 2: this looks like a row of units"},
      {"a,b,c\nx,y,1\nTotal,,1\n\n", "line 3: this looks like a row of totals"},
      {"a,b;c\n1,2;3\n", "more than one character could separate"},
      {"caller tool\nann search\n", "line 1: \"caller tool\" is neither JSON nor a CSV header"},
      {"a,b\n1,caf\xE9\n", "line 2, column 6: byte 0xe9 is not UTF-8"},
      {"a,b\n", "there are no requests"},
      {"", "there are no requests"},
      {"a" + std::string(20'000, ',') + "\n", "a row may have 16384 columns"},
      {"PK\x03\x04rest", "xlsx"},
      {"\x1F\x8B\x08", "gzip"},
  };
  for (const auto& [file, cause] : cases) EXPECT_THAT(read_content(file), is_refused_with(cause));
}

TEST(Csv, RefusesNumbersThatDependOnTheLocale) {
  for (const char* file : {"a;n\nx;1,5\n", "a;n\nx;1.000\n", "a,n\nx,\"1,234.50\"\n"}) {
    EXPECT_THAT(read_content(file), is_refused_with("line 2: column \"n\": the number")) << file;
  }
  EXPECT_EQ(read_content("a;b;c\n0.125;1,2,3;10.0.0.1\n"),
            R"({"event":{"a":0.125,"b":"1,2,3","c":"10.0.0.1"}})");
}

TEST(Csv, ReadsNumbersByTheStatedDecimalMark) {
  EXPECT_EQ(read_content("a;b;c\n1,5;1.000;-1.234,25\n", {.decimal_mark = "comma"}),
            R"({"event":{"a":1.5,"b":1000,"c":-1234.25}})");
  EXPECT_EQ(read_content("a;b;c\n1,5;1.000;-1,234.25\n", {.decimal_mark = "point"}),
            R"({"event":{"a":"1,5","b":1,"c":-1234.25}})");
  EXPECT_THAT(read_content("a;b\nx;1.5\n", {.decimal_mark = "comma"}),
              is_refused_with("has a decimal point"));
}

}  // namespace
}  // namespace arbiter::cli::input
