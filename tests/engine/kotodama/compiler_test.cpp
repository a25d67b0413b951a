#include <random>

#include "engine/ivm/format/container.h"
#include "tests/engine/kotodama/cases.h"
#include "tests/engine/kotodama/sandbox.h"
#include "tests/support/test_data.h"

namespace arbiter::kotodama {
namespace {

constexpr std::string_view kIdleParameter = R"(
  kotoba { "unused-parameter": { ja: "未使用の引数", "pt-BR": "sem\u{1b}uso", pt: "inútil" } }
  fn main(idle: int) {}
)";

TEST(KotodamaOptions, LintsAreSkippedReportedOrDenied) {
  const std::string source(kIdleParameter);
  EXPECT_EQ(Sandbox(source, {.lints = Lints::kSkip}).report(), "");
  const Sandbox warned(source, {.lints = Lints::kWarn});
  EXPECT_TRUE(warned.is_compiled());
  EXPECT_EQ(warned.first_code(), "unused-parameter");
  const Sandbox denied(source, {.lints = Lints::kDeny});
  EXPECT_FALSE(denied.is_compiled());
  EXPECT_TRUE(diagnostics::has_errors(denied.compilation().diagnostics));
}

TEST(KotodamaOptions, MessagesComeFromKotobaWhereItHasThem) {
  const auto in = [](std::string language) {
    return compile(kIdleParameter, {.language = std::move(language)}).diagnostics.at(0);
  };
  EXPECT_EQ(in("ja").message, "未使用の引数");
  EXPECT_EQ(in("ja-JP").message, "未使用の引数");
  EXPECT_TRUE(in("ja").help.starts_with("the parameter `idle` is never used\n"));
  EXPECT_EQ(in("pt-BR").message, diagnostics::printable("sem\x1buso"));
  EXPECT_EQ(in("pt-PT").message, "inútil");
  EXPECT_EQ(in("fr").message, "the parameter `idle` is never used");
}

TEST(KotodamaOptions, MetaWinsOverThem) {
  const Options options{.max_cycles = 77, .vector_length = 3, .zk = true, .vector = true};
  EXPECT_EQ(Sandbox("seiyaku A { meta { max_cycles: 0 } }", options).container().header,
            (ivm::Header{.zk = true, .vector = true, .vector_length = 3, .max_cycles = 77}));
  EXPECT_EQ(Sandbox("seiyaku A { meta { max_cycles: 5, vector_length: 2, zk: false } }", options)
                .container()
                .header,
            (ivm::Header{.vector = true, .vector_length = 2, .max_cycles = 5}));
  EXPECT_EQ(Sandbox("", {.vector_length = 65}).first_code(), "E_BAD_META");
}

TEST(KotodamaManifest, TheCodeHashCoversLiteralsAndPermissionsButNotLayout) {
  const auto hash_of = [](std::string_view source) {
    const Artifact artifact = compile(source).artifact.value();
    EXPECT_EQ(*artifact.manifest.map()->find("code_hash"), ivm::code_hash(artifact.bytes).hex());
    EXPECT_EQ(*artifact.manifest.map()->find("abi_hash"), ivm::abi_hash().hex());
    return ivm::code_hash(artifact.bytes).hex();
  };
  const std::string plain = hash_of(R"(kotoage fn f() { info("a"); })");
  EXPECT_EQ(plain, hash_of("// Hello.\nkotoage fn f()\n{\n  info(\"a\");\n}"));
  EXPECT_NE(plain, hash_of(R"(kotoage fn f() { info("b"); })"));
  EXPECT_NE(plain, hash_of(R"(kotoage fn f() permission(P) { info("a"); })"));
}

TEST(KotodamaCode, BranchesReachAtEveryDistance) {
  // Each statement is one word, so these straddle the reach of a branch and of a jump.
  for (const size_t edge : {128, 32768}) {
    for (size_t words = edge - 5; words <= edge + 1; ++words) {
      const std::string body = repeated("x += 1;", words);
      Sandbox sandbox(
          fmt::format("fn main(n) -> int {{ let x = 0; while n > 0 {{ {} n--; }} return far(x); }}"
                      "fn far(x) -> int {{ if x == 0 {{ return main(1); }} return x; }}",
                      body));
      EXPECT_EQ(sandbox.call("main", "[2]"), std::to_string(2 * words));
      EXPECT_EQ(sandbox.call("main", "[0]"), std::to_string(words));
    }
  }
}

TEST(KotodamaCode, ConstantsOfEverySizeAreExact) {
  std::mt19937_64 random(1);
  std::string source;
  std::vector<int64_t> numbers;
  for (int shift = 0; shift < 64; ++shift) {
    const uint64_t bit = uint64_t{1} << shift;
    for (const uint64_t bits :
         {bit, bit - 1, 0 - bit, ~bit, random() >> shift, random() << shift}) {
      source += fmt::format("fn f{}() -> int {{ return {:#x}; }}", numbers.size(), bits);
      numbers.push_back(static_cast<int64_t>(bits));
    }
  }
  Sandbox sandbox(source);
  for (size_t i = 0; i < numbers.size(); ++i) {
    EXPECT_EQ(sandbox.call(fmt::format("f{}", i)), std::to_string(numbers[i]));
  }
}

TEST(KotodamaCode, MoreValuesThanRegistersRotateInALoop) {
  constexpr size_t kCount = 600;
  std::string shift;
  for (size_t i = 0; i + 1 < kCount; ++i) shift += fmt::format("v{} = v{};", i, i + 1);
  Sandbox sandbox(fmt::format(
      "fn main(n) -> int {{ {} for _ in range(n) {{ let t = v0; {} v{} = t; }} return 0 {}; }}",
      repeated("let v$ = n + $;", kCount), shift, kCount - 1, repeated("+ v$ * $", kCount)));
  size_t sum = 0;
  for (size_t i = 0; i < kCount; ++i) sum += (7 + (i + 7) % kCount) * i;
  EXPECT_EQ(sandbox.call("main", "[7]"), std::to_string(sum));
}

TEST(KotodamaCode, LiteralsBeyondTheFirstFewAreFound) {
  Sandbox sandbox(fmt::format("fn main(n) -> string {{ {} return \"\"; }}",
                              repeated("if n == $ { return \"s$\"; }", 3000)));
  for (const int n : {0, 13, 14, 2999}) {
    EXPECT_EQ(sandbox.call("main", fmt::format("[{}]", n)), fmt::format("\"s{}\"", n));
  }
}

TEST(KotodamaLimits, DeepNestingIsRefused) {
  constexpr size_t kDeep = 50'000;
  const auto in_main = [](const std::string& body) { return "fn main(x) { " + body; };
  for (const std::string& source :
       {in_main(repeated("(", kDeep)), in_main(repeated("{", kDeep)), in_main(repeated("!", kDeep)),
        in_main("x" + repeated(".0", kDeep)), in_main(repeated("f(", kDeep)),
        in_main(repeated("if x { ", kDeep)), in_main(repeated("x ? ", kDeep)),
        in_main("json!" + repeated("[", kDeep)), in_main("let y: " + repeated("Map<", kDeep)),
        in_main(repeated("x[", kDeep)),
        in_main("let a = 1;" + repeated("let a = (a, a);", 100) + "}"),
        in_main("let a = 1;" + repeated("let a = (a,);", 100) + "}"),
        std::string(kMaxSourceBytes + 1, ' '), std::string(500'001, ';')}) {
    EXPECT_EQ(Sandbox(source).first_code(), "E_LIMIT") << source.substr(0, 40);
  }
  std::string structs = "struct S5000 { x: int }";
  for (int i = 0; i < 5000; ++i) structs += fmt::format("struct S{} {{ x: S{} }}", i, i + 1);
  EXPECT_EQ(Sandbox(structs).first_code(), "E_LIMIT");
}

TEST(KotodamaLimits, LongRunsAreNotNesting) {
  constexpr size_t kLong = 10'000;
  const auto result_of = [](const std::string& body) {
    return Sandbox("fn main(x) -> int { " + body + " }").call("main", "[9000]");
  };
  EXPECT_EQ(result_of("return 0" + repeated(" + x", kLong) + ";"), "90000000");
  EXPECT_EQ(result_of("return" + repeated(" x == $ ? $ :", kLong) + " -1;"), "9000");
  EXPECT_EQ(result_of("return" + repeated(" x == $ ||", kLong) + " false;"), "1");
  EXPECT_EQ(
      result_of("let y = 0;" + repeated("if x == $ { y = $; } else ", kLong) + "{} return y;"),
      "9000");
  std::string calls = "fn f10000() { return 0; }";
  for (size_t i = 0; i < kLong; ++i)
    calls += fmt::format("fn f{}() {{ return f{}() + 1; }}", i, i + 1);
  EXPECT_EQ(Sandbox("seiyaku A { fn main() { return f0(); } " + calls + "}").call("main"), "10000");
}

TEST(KotodamaLimits, WhatTheIvmCannotLoadIsRefused) {
  const std::string wide = "let w = (" + repeated("x,", 250) + ");";
  for (const std::string& body :
       {repeated("x *= 0x123456789abcdef1;", 20'000), wide + repeated("w;", 10'000),
        "info(\"" + std::string(1 << 20, 'a') + "\");"}) {
    EXPECT_EQ(Sandbox("fn main(x) -> int { " + body + " return x; }").first_code(), "E_LIMIT");
  }
}

TEST(KotodamaLimits, DiagnosticsStopAtAHundred) {
  EXPECT_EQ(compile("fn main() {" + repeated("y$;", 1000) + "}").diagnostics.size(), 100U);
  EXPECT_EQ(Sandbox("fn main() { \xff }").first_code(), "E_SYNTAX");
}

/// Words, and single other bytes.
std::vector<std::string> pieces_of(std::string_view source) {
  std::vector<std::string> pieces;
  for (bool in_word = false; const char c : source) {
    const bool is_letter = std::isalnum(static_cast<uint8_t>(c)) != 0 || c == '_';
    if (!(std::exchange(in_word, is_letter) && is_letter)) pieces.emplace_back();
    pieces.back() += c;
  }
  return pieces;
}

std::string mutated(std::vector<std::string> pieces, const std::vector<std::string>& donor,
                    std::mt19937& random) {
  for (size_t edits = 1 + random() % 2; edits > 0; --edits) {
    std::string& piece = pieces[random() % pieces.size()];
    const uint32_t kind = random() % 8;
    if (kind == 0) piece.clear();
    if (kind == 1) piece += static_cast<char>(random());
    if (kind == 2) {
      for (size_t at = random() % donor.size(), n = random() % 30; n > 0 && at < donor.size();
           --n) {
        piece += donor[at++];
      }
    }
    // A word for a word often still parses, and so reaches the later stages.
    for (int tries = 0; kind > 2 && tries < 50; ++tries) {
      std::string& word = pieces[random() % pieces.size()];
      const std::vector<std::string>& from = kind == 3 ? donor : pieces;
      const std::string other = from[random() % from.size()];
      if (std::isalnum(word[0] & 0x7f) == 0 || std::isalnum(other[0] & 0x7f) == 0) continue;
      word = other;
      break;
    }
  }
  std::string source;
  for (const std::string& piece : pieces) source += piece;
  return source;
}

TEST(KotodamaMutations, GiveAProgramOrAnErrorWithAPlace) {
  std::vector<std::vector<std::string>> seeds;
  for (const std::string_view file : kCaseFiles) {
    for (const Case& each : read_cases(file)) seeds.push_back(pieces_of(each.source));
  }
  // --gtest_shuffle, with --gtest_repeat, tries others.
  std::mt19937 random(
      ::testing::GTEST_FLAG(shuffle) ? ::testing::UnitTest::GetInstance()->random_seed() : 1);
  size_t compiled = 0;
  for (size_t turn = 0; turn < 8000; ++turn) {
    const std::string source =
        mutated(seeds[turn % seeds.size()], seeds[random() % seeds.size()], random);
    Sandbox sandbox(source, {});
    const std::vector<diagnostics::Diagnostic>& reported = sandbox.compilation().diagnostics;
    ASSERT_NE(sandbox.is_compiled(), diagnostics::has_errors(reported)) << source;
    for (const diagnostics::Diagnostic& each : reported) {
      ASSERT_TRUE(each.span.begin <= each.span.end && each.span.end <= source.size()) << source;
    }
    if (!sandbox.is_compiled()) continue;
    ++compiled;
    for (const ivm::Entrypoint& entry : sandbox.container().interface->entrypoints) {
      if (!entry.parameters.empty()) continue;
      const std::string result = sandbox.transcript(entry.name, "[]", 20'000)[0];
      ASSERT_FALSE(result.starts_with("E_UNALIGNED") || result.starts_with("E_SCALL")) << source;
    }
  }
  EXPECT_GT(compiled, 300U);
}

}  // namespace
}  // namespace arbiter::kotodama
