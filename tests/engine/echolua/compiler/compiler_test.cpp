#include "engine/echolua/compiler/compiler.h"

#include <string>
#include <utility>
#include <vector>

#include <fmt/core.h>
#include <gmock/gmock.h>

#include "engine/echolua/compiler/limits.h"
#include "tests/support/test_data.h"

namespace arbiter::echolua::compiler {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using namespace std::string_literals;

struct Case {
  std::string title;
  std::string source;
  std::string expected;

  Compilation compiled() const {
    return compile(source, "case",
                   title.starts_with("script:") ? Profile::kScript : Profile::kFold);
  }
};

/// Each is a line `==== title`, the source, a line `----`, and what is expected.
std::vector<Case> read_cases(const std::string& name) {
  const std::string text =
      testing::read_file(testing::project_path("tests/engine/echolua/compiler/" + name));
  std::vector<Case> cases;
  for (size_t begin = text.find("\n==== "); begin != std::string::npos;) {
    const size_t title = begin + 6;
    const size_t source = text.find('\n', title) + 1;
    const size_t rule = text.find("\n----\n", source) + 1;
    begin = text.find("\n==== ", rule);
    cases.push_back({text.substr(title, source - 1 - title), text.substr(source, rule - source),
                     text.substr(rule + 5, begin - rule - 5)});
  }
  EXPECT_FALSE(cases.empty());
  return cases;
}

/// Empty if it compiles.
std::string error_of(const std::string& source) {
  const Compilation compilation = compile(source, "test", Profile::kScript);
  EXPECT_NE(compilation.program.has_value(), diagnostics::has_errors(compilation.diagnostics));
  return compilation.program ? "" : compilation.diagnostics.at(0).message;
}

elc::Program program_of(const std::string& source, Profile profile = Profile::kFold) {
  return compile(source, "test", profile).program.value();
}

std::string string_of(const std::string& literal) {
  return std::get<std::string>(program_of("return " + literal).module().constants.at(0));
}

/// `pattern` so many times, with `{0}` counting from 0.
std::string times(size_t count, std::string_view pattern) {
  std::string text;
  for (size_t index = 0; index < count; ++index) text += fmt::format(fmt::runtime(pattern), index);
  return text;
}

TEST(Compiler, LowersAsListed) {
  for (const Case& each : read_cases("lowering.txt")) {
    const Compilation compilation = each.compiled();
    ASSERT_TRUE(compilation.program) << each.title;
    const std::string listing = elc::disassemble(*compilation.program);
    EXPECT_EQ(listing.substr(listing.find("function")), each.expected) << each.title;
  }
}

TEST(Compiler, DiagnosesAsListed) {
  for (const Case& each : read_cases("diagnostics.txt")) {
    const Compilation compilation = each.compiled();
    EXPECT_EQ(diagnostics::render(compilation.diagnostics, "case", each.source), each.expected)
        << each.title;
    EXPECT_NE(compilation.program.has_value(), diagnostics::has_errors(compilation.diagnostics));
  }
}

TEST(Compiler, GivesTheSameBytesForEverySpelling) {
  const std::vector<std::pair<std::string, std::string>> spellings = {
      {"local a = ... return a", "-- note\r\nlocal   other=...;;\n--[[ more ]] return (other);"},
      {"return a.b", "return _ENV['a'][ [[b]] ]"},
      {"return {a = 1; 2,}", "return {['\\97'] = 1, 2}"},
      {"f'x' f{}", "f(\"x\") f({})"},
      {"return 2, 255", "return 2.0, 0xff"},
      {"local unused <const>, N <const> = 'x', 3 return N * 2", "return 6"},
      {"function a.b:c(x) return self end", "a.b.c = function(this, y) return this end"},
      {"local function f() f() end", "local f; f = function() f() end"},
      {"for i = 1, 2 do end", "for j = 1, 2, 1 do end"},
      {"local a, b = ... return a > b, a ~= b", "local a, b = ... return b < a, not (a == b)"},
      {"while f() do if g() then break end end", "while f() do if g() then goto x end end ::x::"},
      {"local a f()", "local a = nil f() return"},
      {"f()", "if false then g('unused', function() end) else f() end"},
  };
  for (const auto& [one, other] : spellings) {
    EXPECT_EQ(program_of(one).encode(), program_of(other).encode()) << other;
  }
  EXPECT_NE(program_of("return 2", Profile::kScript).encode(),
            program_of("return 2.0", Profile::kScript).encode());
}

TEST(Compiler, ReadsStrings) {
  EXPECT_EQ(string_of(R"('\a\b\f\n\r\t\v\\\"\'')"), "\a\b\f\n\r\t\v\\\"'");
  EXPECT_EQ(string_of(R"('\0\0651\xfF')"), "\0A1\xff"s);
  EXPECT_EQ(string_of(R"('\u{7f}\u{80}\u{20AC}\u{10000}')"), "\x7f\xc2\x80€\xf0\x90\x80\x80");
  EXPECT_EQ(string_of(R"('\u{7FFFFFFF}')"), "\xfd\xbf\xbf\xbf\xbf\xbf");
  EXPECT_EQ(string_of("'a\\z \n b\\\r\nc'"), "ab\nc");
  EXPECT_EQ(string_of("[=[\r\na]]\n\rb\r\r\\n]==]]=]"), "a]]\nb\n\n\\n]==]");
  EXPECT_EQ(error_of(R"(a = '\256')"), R"(decimal escape too large near ''\256'')");
  EXPECT_EQ(error_of(R"(a = '\xg')"), R"(hexadecimal digit expected near ''\xg')");
  EXPECT_EQ(error_of(R"(a = '\u{80000000}')"), R"(UTF-8 value too large near ''\u{80000000')");
  EXPECT_EQ(error_of("a = '\\"), "unfinished string near <eof>");
  EXPECT_EQ(error_of("a = [=x"), "invalid long string delimiter near '[='");
  EXPECT_EQ(error_of("a = \0"s), "unexpected symbol near '<\\0>'");
}

TEST(Compiler, MapsLinesWhateverEndsThem) {
  const elc::Program program = program_of("a = 1\rb = 2\r\nc = 3\n\rd = [[\n\n]]\ne = 5");
  EXPECT_EQ(program.source_map().source_name, "test");
  EXPECT_THAT(program.source_map().functions[0].lines, ElementsAre(1, 2, 3, 4, 7, 7));
}

TEST(Compiler, NamesFunctions) {
  const elc::Program program = program_of(
      "function a.b:c() end local function d() end local e = function() end\n"
      "a.f = function() end return {g = function() end, function() end}");
  std::vector<std::string> names;
  for (const elc::FunctionMap& map : program.source_map().functions) names.push_back(map.name);
  EXPECT_THAT(names, ElementsAre("", "a.b:c", "d", "e", "f", "g", ""));
}

TEST(Compiler, NamesTheOperandsThatCanFail) {
  const elc::Program program = program_of(
      "local up return function(x) goto on do return x.dead end ::on::\n"
      "local c <close> = f(x.y + up, '1' | x[1], x:m() .. x) end");
  std::vector<std::string> names;
  for (const elc::OperandName& name : program.source_map().functions[1].operand_names) {
    const elc::Op op = program.module().functions[1].code[name.instruction].op;
    names.push_back(fmt::format("{} {} {}", elc::operation(op).name, name.operand, name.text));
  }
  EXPECT_THAT(names,
              ElementsAre("get_in_upvalue 1 upvalue '_ENV'", "get 1 local 'x'", "add 1 field 'y'",
                          "add 2 upvalue 'up'", "get 1 local 'x'", "or 1 constant '1'",
                          "or 2 field '?'", "method 1 local 'x'", "call 0 method 'm'",
                          "concat 1 local 'x'", "call 0 global 'f'", "defer 0 c"));
}

TEST(Compiler, StoresAtMostFiftyItemsAtOnce) {
  const std::string listing = elc::disassemble(program_of("return {" + times(301, "0,") + "}"));
  EXPECT_THAT(listing, HasSubstr("new_table r0 255 0\n"));
  EXPECT_THAT(listing, HasSubstr("set_list r0 50 251\n"));
  EXPECT_THAT(listing, HasSubstr("set_list r0 1 301\n"));
}

TEST(Lint, RefusesAllThatAFoldLacks) {
  for (const std::string name :
       {"pairs",           "next",      "coroutine",      "os",         "io",        "debug",
        "package",         "require",   "load",           "loadfile",   "dofile",    "sys",
        "math.sin",        "math.cos",  "collectgarbage", "math.tan",   "math.asin", "math.acos",
        "math.atan",       "math.exp",  "math.log",       "math.deg",   "math.rad",  "math.random",
        "math.randomseed", "math.huge", "math.pi",        "string.dump"}) {
    const Compilation compilation = compile("return " + name, "test", Profile::kFold);
    EXPECT_FALSE(compilation.program) << name;
    EXPECT_EQ(compilation.diagnostics.at(0).message, "'" + name + "' is not allowed in a fold");
    EXPECT_NE(compilation.diagnostics.at(0).help, "");
  }
}

TEST(Lint, CountsWhatPassesItsCapAndHidesNoErrorBehindWarnings) {
  const Compilation compilation = compile(times(150, "f() ") + "os()", "test", Profile::kFold);
  ASSERT_EQ(compilation.diagnostics.size(), kMaxFindings + 2);
  EXPECT_EQ(compilation.diagnostics[kMaxFindings].message,
            "too many warnings (limit is 100): 50 more not shown");
  EXPECT_EQ(compilation.diagnostics.back().severity, diagnostics::Severity::kError);
}

TEST(Limits, AreExact) {
  EXPECT_EQ(error_of(times(200, "local a ")), "");
  EXPECT_EQ(error_of(times(201, "local a ")), "too many local variables (limit is 200)");
  EXPECT_EQ(error_of("f(" + times(253, "1,") + "1)"), "");
  EXPECT_THAT(error_of("f(" + times(254, "1,") + "1)"), HasSubstr("too many registers"));
  EXPECT_EQ(error_of(times(200, "do ") + times(200, "end ")), "");
  EXPECT_THAT(error_of(times(201, "do ") + times(201, "end ")), HasSubstr("too many nested"));
  EXPECT_EQ(error_of(times(199, "a,") + "a = 1"), "");
  EXPECT_THAT(error_of(times(200, "a,") + "a = 1"), HasSubstr("too many targets"));

  const auto capturing = [](size_t count) {
    return times(200, "local a{0} ") + "return function() " + times(count - 200, "local b{0} ") +
           "return function() return 0" + times(200, "+a{0}") + times(count - 200, "+b{0}") +
           " end end";
  };
  EXPECT_EQ(error_of(capturing(255)), "");
  EXPECT_EQ(error_of(capturing(256)), "too many upvalues (limit is 255)");
}

TEST(Limits, BoundTheWholeProgram) {
  const std::string sum = "local a a = a" + times(elc::kMaxInstructions - 2, "+a");
  EXPECT_EQ(error_of(sum), "");
  EXPECT_THAT(error_of(sum + "+a"), HasSubstr("too many instructions"));
  EXPECT_THAT(error_of(times(190, "local a <close> ") + times(10'000, "goto x ") + "::x::"),
              HasSubstr("too many instructions"));
  EXPECT_THAT(error_of("a='" + std::string(kMaxSourceBytes - 4, 'x') + "'"),
              HasSubstr("the program is too large"));
  EXPECT_THAT(error_of(std::string(kMaxSourceBytes + 1, ' ')), HasSubstr("source is too large"));
  EXPECT_THAT(error_of("a=" + times(kMaxExpressions / 2 + 1, "a+") + "a"),
              HasSubstr("too many names"));
}

TEST(Limits, BlameTheSourceForCodeThatIsTooTangledToVerify) {
  // Each jump back clobbers one more register, so the long loop is verified again for each.
  std::string source = "local a do " + times(190, "local b ") + "end ::top:: a = a";
  source += times(100'000, "+a");
  for (size_t kept = 190; kept-- > 0;) {
    source += " if a then " + times(kept, "local b ") + "a() goto top end";
  }
  EXPECT_THAT(error_of(source), HasSubstr("control structure too complex"));
}

TEST(Limits, DoNotApplyToChains) {
  constexpr size_t kLength = 100'000;
  for (const char* link : {"+a", ".b", "[1]", "()", ":m()", "~=a", " and a", " or a"}) {
    EXPECT_EQ(error_of("local a return a" + times(kLength, link)), "") << link;
  }
  EXPECT_EQ(error_of("local a if a then " + times(kLength, "elseif a then ") + "end"), "");
  EXPECT_EQ(error_of(times(kLength, "goto l{0} ") + times(kLength, "::l{0}:: a = {0} ")), "");
  EXPECT_EQ(error_of(times(kLength, "goto l{0} ::l{0}:: ")), "");
}

TEST(Limits, RefuseDeepSourcesCleanly) {
  for (const char* opener : {"(", "{{", "- ", "a^", "a[", "f(", "function() return "}) {
    EXPECT_THAT(error_of("return " + times(100'000, opener)), HasSubstr("too many nested"));
  }
  EXPECT_THAT(error_of("return a" + times(100'000, "..a")), HasSubstr("too many registers"));
}

TEST(Limits, KeepFoldingFromDoublingAStringForever) {
  const std::string source = "local s <const> = 'xx' " + times(100, "local s <const> = s .. s ");
  EXPECT_LT(program_of(source).encode().size(), 2000u);
}

TEST(Compiler, NeverBlamesItselfForACutSource) {
  for (const Case& each : read_cases("lowering.txt")) {
    for (size_t cut = 0; cut < each.source.size(); ++cut) {
      EXPECT_FALSE(error_of(each.source.substr(0, cut)).starts_with("compiler bug"));
      EXPECT_FALSE(error_of(each.source.substr(cut)).starts_with("compiler bug"));
    }
  }
}

}  // namespace
}  // namespace arbiter::echolua::compiler
