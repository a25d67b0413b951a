#include "bench/benchmarks.h"
#include "bench/harness/trials.h"
#include "engine/kotodama/compiler.h"

namespace arbiter::bench {
namespace {

constexpr int kCompileTrials = 9;
constexpr int kManyLines = 10'000;
constexpr int kFewLines = 1'000;
/// Quadratic growth would give 10. The slack is for caches, and for the logarithm in a lookup.
constexpr Target kLinearGrowth{Target::Kind::kRatioAtMost, 2.0};

/// In `line`, {0} is its number, {1} the next, and {2} half of it.
struct SourceShape {
  std::string_view name;
  std::string_view before;
  std::string_view line;
  std::string_view after;
};

constexpr SourceShape kSourceShapes[] = {
    {"functions", "fn main() -> int { return f0(1); }",
     "fn f{0}(x) -> int {{ if x > {0} {{ return x; }} return f{1}(x * 3) + 1; }}",
     "fn f{0}(x) -> int {{ return x; }}"},
    {"values that live long", "fn main(v0) -> int {", "let v{1} = v{0} * v{2} + {0};",
     "return v{0}; }}"},
    {"branches and loops", "fn main(x, y) -> int {",
     "if x % 7 == {0} {{ y += x; }} else {{ while y > {0} {{ y -= x; }} }}", "return y; }}"},
    {"one chain of else if", "fn main(x) -> int { let y = 0;", "if x == {0} {{ y = {2}; }} else",
     "{{ y = 1; }} return y; }}"},
    {"state", "state int total; state Map<int, int> M; fn main(x) {", "M[x + {0}] = total;", "}}"},
};

std::string source_in(const SourceShape& shape, int lines) {
  std::string source = fmt::format("seiyaku Long {{ {}\n", shape.before);
  for (int line = 0; line < lines; ++line) {
    source += fmt::format(fmt::runtime(shape.line), line, line + 1, line / 2) + "\n";
  }
  return source + fmt::format(fmt::runtime(shape.after), lines) + "}\n";
}

/// A trial compiles kManyLines in all.
Trials compilations_of(const SourceShape& shape, int lines) {
  return Trials([source = source_in(shape, lines), lines]() -> Result<Timing> {
    const Clock::time_point start = Clock::now();
    for (int done = 0; done < kManyLines; done += lines) {
      const kotodama::Compilation compilation = kotodama::compile(source);
      if (compilation.artifact) continue;
      return invalid("{}", diagnostics::render(compilation.diagnostics, "long.ko", source));
    }
    return Timing{.seconds = seconds_since(start)};
  });
}

}  // namespace

Result<Report> measure_compile() {
  Report report{"10,000 lines", "1,000 lines"};
  for (const SourceShape& shape : kSourceShapes) {
    Trials many = compilations_of(shape, kManyLines);
    Trials few = compilations_of(shape, kFewLines);
    ARBITER_TRY(Trials::interleave({&many, &few}, kCompileTrials));
    constexpr double kMicrosecondsPerLine = 1e6 / kManyLines;
    report.figures.push_back({fmt::format("{}, a line", shape.name), "us",
                              many.seconds() * kMicrosecondsPerLine,
                              few.seconds() * kMicrosecondsPerLine, kLinearGrowth});
  }
  return report;
}

}  // namespace arbiter::bench
