// data/vectors.json holds motor files and the figures that an independent implementation gives.

#include <nlohmann/json.hpp>

#include "pmsm_synth/input/text.hpp"
#include "support/testing.hpp"

namespace pmsm_synth::test {
namespace {

using Json = nlohmann::json;

Json cases(const char* kind) {
  Json list = Json::parse(source_file("tests/data/vectors.json")).at(kind);
  EXPECT_FALSE(list.empty());
  return list;
}

void expect_reports_match(const char* kind) {
  for (const Json& entry : cases(kind)) {
    SCOPED_TRACE(entry.at("motor").dump());
    const MotorFile file = MotorReader().read({"vector", entry.at("motor").dump()});
    const Json report = Json::parse(json_report(make_report(file, evaluate(file.spec))));
    EXPECT_EQ(report.at("status"), "pass");
    for (const auto& item : entry.at("expect").items()) {
      std::string key = item.key();
      if (report.contains("weakening"))
        key = replaced(key, "-1", std::to_string(report.at("weakening").at("points").size() - 1));
      const Json::json_pointer path("/" + replaced(key, ".", "/"));
      EXPECT_TRUE(near(report.at(path), item.value(), entry.at("relative_tolerance")))
          << item.key();
    }
  }
}

TEST(Vectors, Synthesis) { expect_reports_match("synthesis"); }
TEST(Vectors, DcLink) { expect_reports_match("dc_link"); }
TEST(Vectors, Predictive) { expect_reports_match("predictive"); }
TEST(Vectors, Conventional) { expect_reports_match("conventional"); }
TEST(Vectors, Weakening) { expect_reports_match("weakening"); }
TEST(Vectors, Joint) { expect_reports_match("joint"); }

TEST(Vectors, Acceleration) {
  for (const Json& entry : cases("acceleration")) {
    const Motor motor = spec_of(lowered(entry.at("motor").get<std::string>())).motor;
    const std::complex<double> expected{entry.at("current_a")[0], entry.at("current_a")[1]};
    const RotorMotion rotor{entry.at("theta"), entry.at("omega_e"), entry.at("alpha_e")};
    const std::complex<double> current =
        accelerating_step(motor, rotor, entry.at("period_s"), 0, 0);
    EXPECT_LE(std::abs(current - expected), 1e-9 * std::abs(expected)) << entry;
  }
}

}  // namespace
}  // namespace pmsm_synth::test
