// A motor's name has to stay text in every output.

#include <nlohmann/json.hpp>

#include "pmsm_synth/output/catalog.hpp"
#include "support/sandbox.hpp"
#include "support/testing.hpp"

namespace pmsm_synth::test {
namespace {

constexpr const char* hostile =
    "=1+1 */ a|b <script>alert(\"x\")</script> ]]> & PMSM_ pmsm_ ?\?/\n#error é膝 \x1b[2J `[x](y)` "
    "\\";

Report hostile_report() {
  MotorFile file = catalog_motor("m2");
  file.name = file.description = file.source = hostile;
  return make_report(file, evaluate(file.spec));
}

TEST(UserText, SurvivesCAndJsonUnchanged) {
  const Report report = hostile_report();
  EXPECT_EQ(nlohmann::json::parse(json_report(report)).at("name"), hostile);
  EXPECT_EQ(
      nlohmann::json::parse(catalog_json({catalog_row(report, "m")})).at("motors")[0].at("name"),
      hostile);
  const Sandbox box;
  box.write("m.h", c_header(report, "m"));
  box.write("m.c",
            "#include <stdio.h>\n#include \"m.h\"\nint main(void) { return fputs(M_NAME, stdout) < "
            "0; }\n");
  EXPECT_EQ(box.expect("gcc -std=c99 -Wall -Wextra -pedantic -Werror m.c -o m && ./m"), hostile);
}

TEST(UserText, MakesNoMarkup) {
  const Report report = hostile_report();
  const Catalog catalog{catalog_row(report, "a b/<i>")};
  for (const std::string& page : {markdown_report(report), catalog_markdown(catalog)}) {
    EXPECT_TRUE(contains(page, R"(\*/ a\|b &lt;script&gt;)"));
    EXPECT_TRUE(contains(page, R"( \#error é膝 \\x1b\[2J \`\[x\](y)\` \\)"));
  }
  EXPECT_TRUE(contains(catalog_markdown(catalog), "(a%20b/%3Ci%3E.report.md)"));
  for (const std::string& page : {html_report(report, plots_of(report)), catalog_html(catalog)}) {
    EXPECT_FALSE(contains(page, "<script"));
    EXPECT_TRUE(contains(page, "&lt;script&gt;alert(&quot;x&quot;)"));
  }
  EXPECT_FALSE(contains(summary_text(report), "\x1b"));
  EXPECT_FALSE(contains(summary_text(report), "\n#error"));
}

TEST(UserText, StaysInItsXmlAttributeAndCsvField) {
  CatalogRow row = catalog_row(hostile_report(), "@stem");
  row.status = CatalogRow::Status::fail;
  row.message = std::string(hostile) + "\xEF\xBF\xBF";
  const Sandbox box;
  box.write("junit.xml", catalog_junit({row}));
  EXPECT_TRUE(contains(box.expect("xmllint --xpath 'string(//testcase/@name)' junit.xml"),
                       "<script>alert(\"x\")</script> ]]> &"));
  EXPECT_TRUE(contains(catalog_csv({row}), "\n'@stem,\"'=1+1 */ a|b <script>alert(\"\"x\"\")"));
}

TEST(UserText, AnyStemMakesAnIdentifier) {
  EXPECT_EQ(identifier_from("3-phase hip"), "motor_3_phase_hip");
  EXPECT_EQ(identifier_from("__a--b.v2_"), "a_b_v2");
  EXPECT_EQ(identifier_from("膝"), "motor");
  EXPECT_THROW(c_header(report_of("m2"), "a b"), std::invalid_argument);
}

}  // namespace
}  // namespace pmsm_synth::test
