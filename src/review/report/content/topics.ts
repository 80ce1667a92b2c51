import type { ProjectResult } from '../../result';
import { orderGraph } from '../order-graph';
import type { CauseGroup } from './change-entries';
import { changeTopics, moveTopic } from './changes';
import { diagnosticTopic, formatTopic, hazardTopic, policyTopic, suggestionTopic } from './findings';
import type { Item, ReportSubject, Topic } from './item';
import { assumptionTopic, doubtTopic, opaqueModuleTopic, providerTopic, unpreviewedTopic } from './limits';

export interface Topics {
  /** What a reviewer must not miss, from the worst down. */
  readonly findings: readonly Topic[];
  readonly changes: Topic;
  readonly moves: Topic;
  readonly remarks: readonly Topic[];
  readonly order: Topic;
}

export function topicsOf(subject: ReportSubject, groups: readonly CauseGroup[]): Topics {
  const [destroys, changes] = changeTopics(groups, subject);
  return {
    findings: [
      destroys,
      diagnosticTopic(subject, 'error'),
      policyTopic(subject),
      doubtTopic(subject),
      hazardTopic(subject),
      suggestionTopic(subject),
      unpreviewedTopic(subject),
      assumptionTopic(subject),
      providerTopic(subject),
    ],
    changes,
    moves: moveTopic(subject),
    remarks: [opaqueModuleTopic(subject), diagnosticTopic(subject, 'warning'), formatTopic(subject)],
    order: orderTopic(subject),
  };
}

function orderTopic({ review: { projects }, names }: ReportSubject): Topic {
  const hasWork = ({ outcome }: ProjectResult): boolean => !['no-changes', 'applied', 'failed'].includes(outcome);
  const nodes = projects.map((one) => ({
    name: names.short(one.name),
    requires: one.dependsOn.map((name) => names.short(name)),
    changed: hasWork(one),
  }));
  const graphs: [title: string, graph: string | undefined][] = [
    ['Apply order', projects.filter(hasWork).length > 1 ? orderGraph(nodes) : undefined],
    ...projects
      .filter(hasWork)
      .map(({ name, components = [] }): [string, string | undefined] => [
        `Apply order of the components of ${name}`,
        orderGraph(components),
      ]),
  ];
  const items = graphs.flatMap(([title, text]): Item[] =>
    text
      ? [
          {
            head: (markup) => markup.bold(markup.text(title)),
            exhibits: [{ code: { language: 'mermaid', text } }],
            isMinor: true,
          },
        ]
      : [],
  );
  return { noun: 'graph', exhibitNoun: 'graph', items };
}
