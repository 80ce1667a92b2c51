export const HELP = `### Planwright commands

| Command | What it does |
| --- | --- |
| \`/plan [projects]\` | Plans again. For a fork, add the commit's full hash. |
| \`/apply [projects]\` | Applies the reviewed plans, dependencies first. |
| \`/accept [projects]\` | Waives the findings that block the gate, for these exact plans. |
| \`/unlock [projects] [-force]\` | Releases this pull request's locks. \`-force\` also confirms that an unsaved state was recovered. |
| \`/state mv [-dry-run] FROM TO\` | Moves an object in one project's state. |
| \`/help\` | Shows this. |

Choose projects by name, or with \`-p NAME\`, \`-d DIR\` and \`-w WORKSPACE\`. The default is every affected project.
On a merged pull request, \`/plan\` and \`/apply\` work on the tip of its base branch.
All commands but \`/help\` need write permission.`;
