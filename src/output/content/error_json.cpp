#include "output/content/error_output.hpp"

namespace pmsm_synth {
namespace {

void describe_error_figures(JsonWriter& out, const ErrorFigures& figures,
                            const std::optional<ErrorFigures>& uncompensated) {
  out.nullable("mean_a", figures.mean, "of the true i_q, less its reference");
  out.nullable("rms_a", figures.rms, "about that mean, of i_q averaged over each sampling period");
  out.if_any("uncompensated_rms_a",
             uncompensated ? std::optional{uncompensated->rms} : std::nullopt,
             "without the header's dead-time compensation");
}

void describe_error_point(JsonWriter& out, const ErrorPoint& point) {
  out.number("speed_rad_s", point.speed, "mechanical");
  out.number("i_q_a", point.i_q, "the reference");
  describe_error_figures(out, point.all, point.uncompensated);
  out.number("saturated", point.all.saturated, "the share of the samples at the voltage limit");
  out.flag("complete", point.complete, "false if the run was shortened, and gives estimates");
  out.list("causes", point.causes, "each alone", [](JsonWriter& o, const CauseError& cause) {
    o.text("name", name_of(cause.cause), "switching, dead_time, filters, noise or angle");
    describe_error_figures(o, cause.alone, cause.uncompensated);
  });
}

void describe_current_error(JsonWriter& out, const CurrentError& error) {
  out.nullable("worst_rms_a", error.worst_rms(), "over the points");
  out.text("main_cause", name_of(error.main_cause), "at the worst point");
  out.list("points", error.points, "with all causes together", describe_error_point);
  out.object_if("beat", error.beat, "where an encoder's steps beat at the electrical frequency",
                [](JsonWriter& o, const EncoderBeat& beat) {
                  o.number("speed_rad_s", beat.speed, "mechanical");
                  o.nullable("rms_a", beat.rms, "with all causes");
                });
  out.object_if("tracking", error.tracking, "advice for drive.angle_tracking",
                [](JsonWriter& o, const TrackingAdvice& advice) {
                  o.number("goal_rms_a", advice.goal, "for the points and the beat");
                  o.nullable("recommended_hz", advice.frequency,
                             "the fastest that meets it and passes");
                  o.nullable("rms_a", advice.frequency ? std::optional{advice.rms} : std::nullopt,
                             "the worst with that tracker");
                });
}

}  // namespace

void describe_drive_runs(JsonWriter& out, const Evaluation& evaluation) {
  out.object_if(
      "current_error", evaluation.current_error,
      "on a switching inverter, if dead time, a filter, noise or an angle sensor is stated",
      describe_current_error);
  out.object_if(
      "whole_drive", evaluation.verification ? evaluation.verification->whole_drive : std::nullopt,
      "the tracker and update through the envelope at half of i_max, with an angle sensor or a "
      "tracker",
      [&](JsonWriter& o, const WholeDrive& drive) {
        o.number("acceleration_rad_s2", drive.acceleration, "mechanical; 0 if none is known");
        o.nullable("lost", drive.lost, "the share of the samples without lock");
        o.nullable("lag_rad", drive.lag, "the largest of the tracked angle, electrical");
        o.nullable("peak_current_a", drive.peak_current, "the largest");
        o.if_any("tolerated_acceleration_rad_s2",
                 evaluation.current_error ? evaluation.current_error->tolerated_acceleration
                                          : std::nullopt,
                 "if none is known: one at which the design still passes, mechanical");
      });
}

}  // namespace pmsm_synth
