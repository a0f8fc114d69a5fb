/* Who has access to one resource, and the ways to change that. */

import { api, me } from '../lib/api.js';
import { fill, h } from '../lib/dom.js';
import { checkbox, dateInput, field, fieldRow, form, select } from '../lib/form.js';
import { request } from '../lib/http.js';
import { phrase, t } from '../lib/i18n.js';
import { icon } from '../lib/icons.js';
import { describeSubject, isFromFile, isPattern, named, pathText, place } from '../lib/labels.js';
import { pagedList } from '../lib/paged.js';
import { badge, card, emptyState, hint, inline } from '../lib/parts.js';
import { SubjectPicker } from '../lib/picker.js';
import { fieldToEnd, inDays } from '../lib/time.js';
import { toast } from '../lib/toast.js';
import { conditions, grantActions, period, roleField, startOf } from './grants.js';
import { linksCard } from './links.js';

/** @import { Content } from '../lib/dom.js' */
/** @import { Paged } from '../lib/paged.js' */
/** @import { Grant, ResourceDetail } from '../lib/types.js' */

/**
 * @typedef {object} SharingOptions
 * @property {(path: string) => string} hrefOf where another resource's sharing is
 * @property {string} [target] the URL that share links open
 * @property {() => unknown} redraw called when the resource, or what the caller may do to it, has changed
 */

/**
 * @param {ResourceDetail} resource
 * @param {() => unknown} after
 * @returns {Promise<HTMLElement>}
 */
async function addForm({ path, roles, grant_days: days }, after) {
  const networks = (await api('GET /networks')).items.map(({ name }) => name);
  const picker = new SubjectPicker(t('Share with'));
  const role = roleField(roles);
  return form({
    kind: 'share-form',
    fields: [
      h('div', { class: 'field' },
        h('div', { class: 'share-fields' }, picker.element, role.element,
          field(t('Last day (optional)'), dateInput('end', '', { min: inDays(0) }))),
        role.rights,
        days !== null && hint(t('Without a last day, access ends after %s days.', days))),
      h('details', {}, h('summary', {}, t('More options')), h('div', { class: 'stack' },
        fieldRow(
          field(t('First day'), dateInput('start', '', { min: inDays(0) })),
          networks.length > 0 && field(t('Only from the network'), select('net', [['', t('Any')], ...networks]))),
        checkbox(t('Only after a login with a second factor'), { name: 'mfa' }))),
    ],
    submit: t('Share'),
    action: async (values) => {
      const grant = await api('POST /grants', {}, {
        resource: path,
        subject: await picker.subject(),
        role: values.role,
        start: startOf(values.start),
        end: fieldToEnd(values.end),
        net: values.net || null,
        mfa: 'mfa' in values,
      });
      picker.clear();
      toast(t('Shared with %s', describeSubject(grant.subject, grant.name).title));
      await after();
    },
  });
}

/**
 * @param {Grant} grant
 * @param {SharingOptions} options
 * @param {() => unknown} after
 * @returns {Content}
 */
function accessRow(grant, { hrefOf }, after) {
  const { symbol, title, detail } = describeSubject(grant.subject, grant.name);
  const upcomingStart = grant.state === 'future' ? grant.start : null;
  const colleagues = grant.colleagues.map(({ subject, role }) => `${describeSubject(subject).title} (${role})`);
  return [
    h('span', { class: grant.inherited ? 'avatar faint' : 'avatar' }, icon(symbol)),
    h('div', { class: 'grow' },
      inline(h('strong', {}, h('bdi', {}, title)), badge(grant.role, 'accent'), conditions(grant)),
      h('p', { class: 'hint dotted' },
        h('bdi', {}, detail),
        (upcomingStart || grant.end) && period(upcomingStart, grant.end),
        grant.inherited && h('span', {}, phrase('Inherited from %s', h('a', { href: hrefOf(grant.resource) }, pathText(grant.resource)))),
        isFromFile(grant) && h('span', { title: t('Stated in this policy file') }, named('file', place(grant)))),
      colleagues.length > 0 && hint(t('Passes it on to colleagues: %s', colleagues.join(', ')))),
    !grant.inherited && h('div', {}, grantActions(grant, after)),
  ];
}

/**
 * @param {ResourceDetail} resource
 * @param {SharingOptions} options
 * @returns {Content}
 */
function caveats({ judged_as: judgedAs, denies, inherit }, { hrefOf }) {
  return [
    judgedAs && h('p', { class: 'notice warning' }, phrase('Its type is not secured one by one, so access is decided on %s.',
      h('a', { href: hrefOf(judgedAs) }, pathText(judgedAs)))),
    denies.length > 0 && h('p', { class: 'notice warning' }, t('Refused whatever is shared: %s.', denies.map(
      ({ subject, action }) => `${describeSubject(subject).title} (${action === '*' ? t('everything') : action})`).join(', '))),
    !inherit && hint(t('Nothing is inherited from the path above.')),
  ];
}

/**
 * A rule can open a resource with no grant to show for it, so this asks the gate.
 * @param {string} path
 * @returns {Promise<Content>}
 */
async function openness(path) {
  if (isPattern(path)) {
    return null;
  }
  const answer = await request('POST /check', {}, { checks: [{ action: 'view', path }] }, 'omit').catch(() => null);
  return answer?.allowed[0] && h('p', { class: 'notice warning' },
    me.networks.length ? t('This can be viewed without a login, at least from your network.') : t('Anyone can view this, without a login.'));
}

/**
 * @param {ResourceDetail} resource
 * @param {SharingOptions} options
 * @returns {HTMLElement}
 */
function statusCard({ path, status, own_status: ownStatus, statuses }, { redraw }) {
  const inherited = !ownStatus && status ? t('As above (%s)', status) : t('None of its own');
  const element = form({
    kind: 'one-line',
    fields: field(t('Status'), select('status', [['', inherited], ...statuses], ownStatus)),
    submit: t('Set status'),
    action: async (values) => {
      await api('PATCH /resource', { path }, { status: values.status || null });
      toast(values.status ? t('The status is now %s', values.status) : t('The status was cleared'));
      await redraw();
    },
  });
  return card({ title: t('Publication'), about: t('The status can open this to more people, as the site’s rules say.') }, element);
}

/**
 * @param {ResourceDetail} resource
 * @param {SharingOptions} options
 * @returns {Promise<(HTMLElement | false)[]>} cards
 */
export async function sharingPanel(resource, options) {
  const mayGrant = resource.roles.length > 0;
  const openNotice = h('div', { class: 'slot' });
  /** @type {Paged} */
  const list = pagedList({
    label: t('Who has access'),
    load: async (after) => {
      const [page, notice] = await Promise.all([api('GET /grants', { resource: resource.path, after }), openness(resource.path)]);
      fill(openNotice, notice);
      return page;
    },
    item: (grant) => accessRow(grant, options, afterChange),
    empty: () => (mayGrant
      ? emptyState('lock', t('Nobody that you can see'), t('Add a person or a group above.'))
      : emptyState('lock', t('Hidden from you'), t('Only those who manage this can see who has access.'))),
  });

  // The access that was changed may have been the caller's own.
  async function afterChange() {
    const now = await api('GET /resource', { path: resource.path }).catch(() => null);
    await (JSON.stringify(now) === JSON.stringify(resource) ? list.reload() : options.redraw());
  }

  return [
    mayGrant
      ? card(null, await addForm(resource, list.reload))
      : h('p', { class: 'notice' }, t('You may not give others access to this. Ask one of its owners.')),
    card({ title: t('Who has access') }, openNotice, caveats(resource, options), list.element),
    resource.may_publish && resource.statuses.length > 0 && statusCard(resource, options),
    resource.may_share && !isPattern(resource.path) && linksCard(resource.path, options.target),
  ];
}
