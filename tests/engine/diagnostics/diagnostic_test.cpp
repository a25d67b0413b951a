#include "engine/diagnostics/diagnostic.h"

#include <gtest/gtest.h>

namespace arbiter::diagnostics {
namespace {

TEST(Diagnostic, ShowsThePlaceTheLineAndTheHelp) {
  const std::string_view source = "first\n  é < 0.25\n";
  const Diagnostic fault{Severity::kError, {13, 17}, "0.25 is not an integer", "write 2500"};
  EXPECT_EQ(render(fault, "limits.kappa", source),
            "limits.kappa:2:7: error: 0.25 is not an integer\n"
            "    2 |   é < 0.25\n"
            "      |       ^^^^\n"
            "  help: write 2500\n");
}

TEST(Diagnostic, UsersTextCannotControlATerminal) {
  const std::string shown = printable("a\x1b[2J\n\xff\xe2\x80\xae é");
  for (const char* unsafe : {"\x1b", "\n", "\xff", "\xe2\x80\xae"}) {
    EXPECT_EQ(shown.find(unsafe), std::string::npos) << shown;
  }
  EXPECT_TRUE(shown.ends_with(" é"));
  EXPECT_LT(quote(std::string(10000, 'x')).size(), 200U);
}

}  // namespace
}  // namespace arbiter::diagnostics
