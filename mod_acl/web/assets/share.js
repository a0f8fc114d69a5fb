/* Opens the sharing dialog over any page of the site:
 *
 *   <script src="/_acl/share.js" defer></script>
 *   <button data-acl-share="/reports/7">Share</button>
 *
 * An empty attribute shares the page itself. Plain links to the dialog open
 * over the page too. Styles are set through the DOM, which the page's
 * Content-Security-Policy allows. */

(() => {
  'use strict';

  const dialogPage = new URL('share', /** @type {HTMLScriptElement} */ (document.currentScript).src);

  /**
   * @param {HTMLAnchorElement} link
   * @returns {boolean}
   */
  function isOurs(link) {
    return link.origin === dialogPage.origin && link.pathname === dialogPage.pathname;
  }

  /**
   * @param {Element} trigger
   * @returns {string | null} the resource that it shares, or "" for the page itself; null if it is not one of ours
   */
  function resourceOf(trigger) {
    const named = trigger.getAttribute('data-acl-share');
    if (named !== null) {
      return named;
    }
    return trigger instanceof HTMLAnchorElement && isOurs(trigger) ? new URL(trigger.href).searchParams.get('resource') : null;
  }

  /**
   * @param {URL} address
   * @param {() => void} onclose
   */
  function showOverPage(address, onclose) {
    const frame = document.createElement('iframe');
    frame.title = 'Sharing';
    frame.src = address.href;
    frame.style.cssText = 'display:block;width:100%;height:100%;border:0';

    const dialog = document.createElement('dialog');
    dialog.setAttribute('aria-label', 'Sharing');
    dialog.style.cssText = 'width:min(680px,100vw - 16px);height:min(720px,100dvh - 32px);max-width:none;'
      + 'max-height:none;margin:auto;padding:0;border:0;border-radius:14px;overflow:hidden;'
      + 'box-shadow:0 0 0 100vmax rgb(8 16 16 / 35%)';
    dialog.append(frame);

    const listening = new AbortController();
    addEventListener('message', (event) => {
      if (event.source === frame.contentWindow && event.data === 'acl-share-close') {
        dialog.close();
      }
    }, { signal: listening.signal });
    // The frame fills the dialog, so a click that arrives here was beside it.
    dialog.addEventListener('click', () => dialog.close());
    dialog.addEventListener('close', () => {
      listening.abort();
      dialog.remove();
      onclose();
    });
    document.body.appendChild(dialog).showModal();
  }

  /** @returns {Promise<{ user: string | null, console: boolean, root: string } | null>} */
  async function fetchMe() {
    return dialogPage.origin === location.origin
      ? fetch(new URL('api/v1/me', dialogPage)).then((answer) => answer.json()).catch(() => null)
      : null;
  }

  /**
   * @param {Element} trigger
   * @param {string} named
   */
  async function share(trigger, named) {
    const me = await fetchMe();
    // A `host` line may put this host's pages below a path.
    const resource = named || `${me?.root ?? '/'}${location.pathname}`.replace(/^\/\//, '/');
    const address = new URL(trigger instanceof HTMLAnchorElement && isOurs(trigger) ? trigger.href : dialogPage);
    address.searchParams.set('resource', resource);
    const target = trigger.getAttribute('data-acl-target');
    if (target) {
      address.searchParams.set('target', target);
    }
    // Neither the login page nor a console on another host may be framed.
    if (me?.user && me.console) {
      showOverPage(address, () => trigger.dispatchEvent(
        new CustomEvent('acl-share-closed', { bubbles: true, detail: { resource } })));
    } else {
      location.assign(address);
    }
  }

  let opening = false;

  document.addEventListener('click', async (event) => {
    const trigger = event.target instanceof Element && event.target.closest('[data-acl-share], a[href]');
    const resource = trigger ? resourceOf(trigger) : null;
    if (resource === null || !trigger || event.ctrlKey || event.metaKey || event.shiftKey) {
      return;
    }
    event.preventDefault();
    if (!opening) {
      opening = true;
      await share(trigger, resource);
      opening = false;
    }
  });
})();
