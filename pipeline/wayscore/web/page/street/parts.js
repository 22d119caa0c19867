// What each of a street's scores is made of.

import { element, link, styled } from "../dom.js";
import { distance, figure, percent, plain } from "../words.js";
import { listing, titled } from "./lists.js";

const SMALL_SHARE = 0.03;

const signed = (number, digits) => `${number < 0 ? "−" : "+"}${Math.abs(number).toFixed(digits)}`;

function sum(title, parts, digits) {
  const row = ({ meaning, points }) => [element("div.sentence", meaning), signed(points, digits)];
  return titled(title, listing("numbers", parts.map(row), { shown: parts.length }));
}

function walkers({ walkers, period, edges: [edge] }) {
  const { footfall, incident_multiplier: times, is_adjusted: isAdjusted } = walkers;
  const rough = (number) => number.toLocaleString("en", { maximumSignificantDigits: 2 });
  const many = footfall < 1.5 ? "At most one or two" : `About ${rough(Math.round(footfall))}`;
  const corrected = isAdjusted ? " and corrected by what was counted or seen" : "";
  const sentences = [
    `${many} walkers an hour pass here by ${period}, as estimated from the map${corrected}.`,
    times &&
      `${times > 1 ? "Few" : "Many"} people share the incidents of this neighbourhood, ` +
        `so each counts ${rough(times)} times for one walker.`,
    edge.secluded_m >= 0.5 && `It is secluded for ${distance(edge.secluded_m)}.`,
  ];
  return element("p.soft", sentences.filter(Boolean).join(" "));
}

export function riskParts(why, setup) {
  const meaning = (name) => why.added_factors[name]?.meaning ?? setup.riskFactors[name];
  const row = ([name, risk]) => [
    [
      element("div.sentence", meaning(name) ?? plain(name)),
      styled(element("div.street-bar"), { width: `${(100 * risk) / why.risk}%` }),
    ],
    percent(risk / why.risk),
  ];
  const parts = Object.entries(why.risk_factors).filter(([, risk]) => risk > 0);
  const shown = parts.filter(([, risk]) => risk >= SMALL_SHARE * why.risk).length;
  const list = listing("numbers", parts.map(row), { shown });
  return [
    titled(`What makes up its risk by ${why.period}`, list),
    why.walkers && walkers(why),
  ];
}

export const classicParts = (why) => sum("How the rule adds up", why.classic_parts, 1);

export const confidenceParts = (why) => sum("What is known", why.confidence_parts, 2);

export function navigabilityParts(why, { navigabilityFactors: meanings }) {
  const parts = Object.entries(why.navigability_factors)
    .filter(([, points]) => points)
    .map(([name, points]) => ({ meaning: meanings[name] ?? plain(name), points }));
  const total = parts.reduce((soFar, { points }) => soFar + points, 0);
  const isCapped = Math.abs(total - why.edges[0].navigability) > 0.01;
  const landmark = (mark) => [
    link(mark.name ?? plain(mark.tag.split("=").at(-1)), mark.link),
    figure(mark.points),
  ];
  return [
    sum("Its points", parts, 1),
    isCapped && element("p.soft", "The score is kept from 0 to 15."),
    titled("Its landmarks", listing("numbers", why.landmarks.map(landmark))),
  ];
}
