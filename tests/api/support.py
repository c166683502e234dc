from django.test import Client

from quantifier.accounts import tokens


def api_client(user=None):
    """With CSRF checks on, as a program sends no CSRF token."""
    headers = {"Authorization": f"Bearer {tokens.issue(user, 'A test')}"} if user else {}
    return Client(enforce_csrf_checks=True, headers=headers)


def post(client, path, body):
    return client.post(f"/api/v1/{path}", body, content_type="application/json")


def faults(response):
    assert response.status_code == 422, response.content
    return {error["field"]: error["message"] for error in response.json()["errors"]}


def every_item(client, path):
    items, url = [], f"/api/v1/{path}"
    while url:
        page = client.get(url).json()
        items, url = items + page["items"], page["next"]
    assert len(items) == page["count"]
    return items
