// A page that knows no field by name: the descriptors make its form and its table.
import { createApp, reactive, ref } from 'vue/dist/vue.esm-bundler.js';
import { createClient, forms, tables, validate } from './out/client/index.js';
import app from './out/locales/en-US/app.json';

const { productService } = createClient();

function convert({ container, scalarType }, text) {
  if (!text) return undefined;
  if (container === 'array') return text.split(',');
  return scalarType === 'int64' && /^\d+$/.test(text) ? BigInt(text) : text;
}

createApp({
  template: `
    <form @submit.prevent="submit">
      <p v-for="item in form" :key="item.key">
        <label :for="item.key">{{ t(item.i18key) }}</label>
        <select v-if="item.options" :id="item.key" v-model="typed[item.key]">
          <option v-for="name in item.options" :value="name">{{ t('app.' + item.enumRef + '.' + name) }}</option>
        </select>
        <input v-else :id="item.key" v-model="typed[item.key]">
      </p>
      <p v-for="{ path, message } in violations" role="alert">{{ path }} {{ message }}</p>
      <button>Add</button>
    </form>
    <table>
      <tr><th v-for="column in columns">{{ t(column.i18key) }}</th></tr>
      <tr v-for="row in rows"><td v-for="column in columns">{{ row[column.key] }}</td></tr>
    </table>`,
  setup() {
    const [form, columns] = [forms.ProductForm, tables.ProductSummary];
    const typed = reactive(Object.fromEntries(form.map((item) => [item.key, item.default])));
    const [violations, rows] = [ref([]), ref([])];
    async function submit() {
      const values = Object.fromEntries(form.map((item) => [item.key, convert(item, typed[item.key])]));
      violations.value = validate(form, values);
      if (violations.value.length === 0) rows.value.push(await productService.create(values));
    }
    const t = (key) => key.split('.').reduce((texts, part) => texts[part], { app });
    return { form, columns, typed, violations, rows, submit, t };
  },
}).mount('main');
